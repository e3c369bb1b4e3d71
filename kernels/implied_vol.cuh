// gpugreeks::implied_vol, for float and double, on the device and on the host.
// Printed from the Python formula; do not edit. Outputs that are not read cost nothing.
// Never compile it with fast-math.

#ifndef GPUGREEKS_HELPERS
#define GPUGREEKS_HELPERS

#ifdef __CUDACC__
#define GPUGREEKS_FUNCTION __host__ __device__ inline
#else
#define GPUGREEKS_FUNCTION inline
#endif
#ifndef __CUDACC_RTC__
#include <math.h>
#endif

namespace gpugreeks {

#ifdef __CUDA_ARCH__
template <typename T> GPUGREEKS_FUNCTION T infinity() { return __int_as_float(0x7f800000); }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return __int_as_float(0x7fc00000); }
#else
template <typename T> GPUGREEKS_FUNCTION T infinity() { return INFINITY; }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return NAN; }
#endif
template <typename T> GPUGREEKS_FUNCTION bool is_nan(T x) { return x != x; }
template <typename T> GPUGREEKS_FUNCTION T nan_if(bool c, T x) { return c ? not_a_number<T>() : x; }
template <typename T> GPUGREEKS_FUNCTION T larger(T a, T b) { return a > b ? a : b; }
template <typename T> GPUGREEKS_FUNCTION T smaller(T a, T b) { return a < b ? a : b; }

GPUGREEKS_FUNCTION double mantissa(double x) { int e; return frexp(x, &e); }
GPUGREEKS_FUNCTION double exponent(double x) { int e; frexp(x, &e); return double(e); }

GPUGREEKS_FUNCTION float mantissa(float x) { int e; return frexpf(x, &e); }
GPUGREEKS_FUNCTION float exponent(float x) { int e; frexpf(x, &e); return float(e); }

// A product that is zero where the weight is, even if the factor is infinite.
GPUGREEKS_FUNCTION double times(double weight, double factor) {
  return weight == 0.0 ? 0.0 : weight * factor;
}

GPUGREEKS_FUNCTION float times(float weight, float factor) {
  return weight == 0.0f ? 0.0f : weight * factor;
}

// ln(a / b), accurate near a = b and free of overflow.
GPUGREEKS_FUNCTION double log_ratio(double a, double b) {
  const double t1 = mantissa(a);
  const double t2 = mantissa(b);
  const bool is3 = t1 * 1.4142135623730951 < t2;
  const bool is4 = t2 < t1 * 0.7071067811865476;
  const double t5 = exponent(a) - exponent(b);
  const double t6 = is4 ? t5 + 1.0 : t5;
  const double t7 = is3 ? t1 + t1 : t1;
  const double t8 = is4 ? t2 + t2 : t2;
  const double t9 = (t7 - t8) / (t7 + t8);
  const double t10 = t9 * t9;
  const double t11 = t10 * t10;
  const double t12 = fma(fma(0.15314033295099747, t11, 0.22222198560884446), t11, 0.3999999999941415);
  const double t13 = fma(fma(0.14796127595282332, t11, 0.18183564981675324), t11, 0.28571428742505356);
  const double t14 = fma(t9 * t10, fma(t12, t10, fma(t13, t11, 0.6666666666666734)), t9 + t9);
  const double t15 = b == 0.0 ? infinity<double>() : fma(is3 ? t6 - 1.0 : t6, 0.6931471805599453, t14);
  return t15;
}

GPUGREEKS_FUNCTION float log_ratio(float a, float b) {
  const float t1 = mantissa(a);
  const float t2 = mantissa(b);
  const bool is3 = t1 * 1.4142135f < t2;
  const bool is4 = t2 < t1 * 0.70710677f;
  const float t5 = exponent(a) - exponent(b);
  const float t6 = is4 ? t5 + 1.0f : t5;
  const float t7 = is3 ? t1 + t1 : t1;
  const float t8 = is4 ? t2 + t2 : t2;
  const float t9 = (t7 - t8) / (t7 + t8);
  const float t10 = t9 * t9;
  const float t11 = fmaf(0.39977533f, t10, fmaf(0.2987194f, t10 * t10, 0.66666776f));
  const float t12 = fmaf(is3 ? t6 - 1.0f : t6, 0.6931472f, fmaf(t9 * t10, t11, t9 + t9));
  return b == 0.0f ? infinity<float>() : t12;
}

// Mills' ratio, the normal tail over the normal density, for z >= -0.5.
GPUGREEKS_FUNCTION double mills(double z) {
  const double t1 = smaller(1000000000.0, z);
  const double t2 = fma(fma(4.762985994965875e-07, t1, 1.4850207272512522e-05), t1, 0.0002264032382474509);
  const double t3 = fma(fma(t2, t1, 0.002199485571349835), t1, 0.014984740399973082);
  const double t4 = fma(fma(t3, t1, 0.07455248194186453), t1, 0.27403571203787974);
  const double t5 = fma(fma(t4, t1, 0.7358781280710327), t1, 1.3878072893492601);
  const double t6 = fma(fma(t5, t1, 1.6749291052242203), t1, 1.0);
  const double t7 = fma(fma(4.7629859948490873e-07, t1, 1.485020727610287e-05), t1, 0.0002254506406147061);
  const double t8 = fma(fma(t7, t1, 0.0021697851853985563), t1, 0.014536695717301146);
  const double t9 = fma(fma(t8, t1, 0.07030204718028008), t1, 0.246294295130946);
  const double t10 = fma(fma(t9, t1, 0.6076806970894028), t1, 0.9730198458653455);
  return t6 / fma(z, t6, fma(t10, t1, 0.7978845608028654));
}

GPUGREEKS_FUNCTION float mills(float z) {
  const float t1 = smaller(5000.0f, z);
  const float t2 = fmaf(fmaf(0.0021575931f, t1, 0.02722503f), t1, 0.16073732f);
  const float t3 = fmaf(fmaf(fmaf(t2, t1, 0.54500437f), t1, 1.0653938f), t1, 1.0f);
  const float t4 = fmaf(fmaf(0.0021577852f, t1, 0.027213003f), t1, 0.15671448f);
  const float t5 = fmaf(z, t3, fmaf(fmaf(t4, t1, 0.486681f), t1, 0.7978846f));
  return t3 / t5;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_HELPERS

#ifndef GPUGREEKS_IMPLIED_VOL_CUH
#define GPUGREEKS_IMPLIED_VOL_CUH

namespace gpugreeks {

template <typename T> struct implied_vol_outputs {
  T vol, status;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION implied_vol_outputs<double> implied_vol(double sign, double price,
    double spot, double strike, double expiry, double rate, double dividend) {
  const bool is1 = fabs(sign) == 1.0;
  const bool is2 = 0.0 < spot && spot < infinity<double>();
  const bool is3 = is1 != (sign == sign) || price < -infinity<double>() || is2 != (spot == spot);
  const bool is4 = -infinity<double>() < rate && rate < infinity<double>();
  const bool is5 = -infinity<double>() < dividend && dividend < infinity<double>();
  const bool is6 = is3 || is4 != (rate == rate) || is5 != (dividend == dividend);
  const bool is7 = 0.0 <= strike && strike < infinity<double>();
  const bool is8 = -infinity<double>() < expiry && expiry < infinity<double>();
  const bool illegal = is6 || is7 != (strike == strike) || is8 != (expiry == expiry);
  const bool unusable = !(is1 && price == price && is2 && is4 && is5 && is7 && is8);
  const double abs_strike = fabs(strike);
  const double log_spot_over_strike = log_ratio(spot, abs_strike);
  const double t9 = exp(larger(-rate, -dividend) * expiry);
  const double carry = rate - dividend;
  const bool is10 = 0.0 < carry;
  const double t11 = -fabs(carry) * expiry;
  const double t12 = exp(t11);
  const double asset_discount = t9 * (is10 ? 1.0 : t12);
  const double discount_spread = t9 * -expm1(t11);
  const double t13 = asset_discount * (spot - abs_strike) + discount_spread * (is10 ? abs_strike : -abs_strike);
  const double asset = spot * asset_discount;
  const double discount = t9 * (is10 ? t12 : 1.0);
  const double cash = abs_strike * discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 ? t13 : asset - cash;
  const double t14 = larger(0.0, sign * asset_less_cash);
  const double time_value = price - t14;
  const double t15 = larger(cash, asset);
  const double t16 = 0.0 < t14 ? 8.881784197001252e-16 * t15 : 0.0;
  const bool is17 = time_value <= smaller(2.220446049250313e-13 * t14, t16 * 0.5);
  const double t18 = 0.0 < sign ? asset : cash;
  const double t19 = time_value < -t16 ? 1.0 : (!is17 && t18 <= price ? 2.0 : 0.0);
  const double status = expiry <= 0.0 ? 3.0 : t19;
  const double t20 = smaller(cash, asset);
  const double value = larger(2.3e-308, time_value / t20);
  const double t21 = 1.0 / t15;
  const double t22 = value * (t20 * t21);
  const double t23 = fabs(asset_less_cash) * t21;
  const double t24 = 1.0 / (2.0 * t22 + t23);
  const double room = (t18 - price) / t20;
  const double t25 = 2.0 * value * (t22 * t24) + (value - room) * (t23 * t24);
  const double moneyness = log_spot_over_strike + carry * expiry;
  const double t26 = fabs(moneyness);
  const double t27 = 2.0 * t26;
  const double t28 = fabs(t25);
  const double t29 = larger(2.3e-308, value * t24 * (t22 + 1.0) * (room * t24 * (t22 + t23)));
  const double t30 = log_ratio(0.25, t29);
  const double t31 = 4.330746750799873 - t30 * 0.5;
  const double t32 = sqrt(2.0 * (sqrt(t31 * t31 + t30 * 6.802721088435375) - t31));
  const double t33 = t28 < 0.1 ? t28 * 1.2533141373155001 : t32;
  const double t34 = t33 + (0.0 < t26 ? sqrt(t33 * t33 + t27) : t33);
  const double deviation_0 = t25 < 0.0 ? t27 / t34 : t34;
  const double per_deviation = 1.0 / deviation_0;
  const double centre = times(t26, per_deviation);
  const double distance = fabs(centre);
  const double z = distance - deviation_0 * 0.5;
  const bool reflected = z < -0.5;
  const double t35 = smaller(1000000000.0, reflected ? distance + distance : deviation_0);
  const double t36 = smaller(1000000000.0, reflected ? -z : z);
  const double t37 = t36 + t35;
  const double t38 = fma(4.762985994965875e-07, t36, 1.4850207272512522e-05);
  const double t39 = fma(t38, t36, 0.0002264032382474509);
  const double t40 = fma(t39, t36, 0.002199485571349835);
  const double t41 = fma(fma(fma(4.762985994965875e-07, t37, t38), t37, t39), t37, t40);
  const double t42 = fma(t40, t36, 0.014984740399973082);
  const double t43 = fma(t42, t36, 0.07455248194186453);
  const double t44 = fma(t43, t36, 0.27403571203787974);
  const double t45 = fma(t44, t36, 0.7358781280710327);
  const double t46 = fma(fma(fma(fma(t41, t37, t42), t37, t43), t37, t44), t37, t45);
  const double t47 = fma(t45, t36, 1.3878072893492601);
  const double t48 = fma(t47, t36, 1.6749291052242203);
  const double t49 = fma(fma(t46, t37, t47), t37, t48);
  const double t50 = fma(t48, t36, 1.0);
  const double t51 = fma(t35, t49, t50);
  const double t52 = fma(4.7629859948490873e-07, t36, 1.485020727610287e-05);
  const double t53 = fma(t52, t36, 0.0002254506406147061);
  const double t54 = fma(t53, t36, 0.0021697851853985563);
  const double t55 = fma(fma(fma(4.7629859948490873e-07, t37, t52), t37, t53), t37, t54);
  const double t56 = fma(t54, t36, 0.014536695717301146);
  const double t57 = fma(t56, t36, 0.07030204718028008);
  const double t58 = fma(t57, t36, 0.246294295130946);
  const double t59 = fma(t58, t36, 0.6076806970894028);
  const double t60 = fma(fma(fma(fma(t55, t37, t56), t37, t57), t37, t58), t37, t59);
  const double t61 = fma(t59, t36, 0.9730198458653455);
  const double t62 = fma(t60, t37, t61);
  const double t63 = fma(t61, t36, 0.7978845608028654);
  const double t64 = fma(t37, t51, fma(t35, t62, t63));
  const double t65 = fma(t36, t50, t63);
  const double t66 = 1.0 / (t64 * t65);
  const double mills_far = t51 * (t66 * t65);
  const double mills_near = t50 * t64 * t66;
  const double mills_difference = t35 * (fma(t50, t51 + t62, -t63 * t49) * t66);
  const double t67 = reflected ? mills_far + mills_near : mills_difference;
  const double t68 = log_ratio(t67, 2.5066282746310002 * (reflected ? room : value));
  const double t69 = t68 - z * z * 0.5;
  const double t70 = -t69 * ((reflected ? -t67 : t67) * per_deviation);
  const double t71 = z * (z + deviation_0);
  const double t72 = t70 * t71 + t69;
  const double t73 = t70 * t70 * (t71 * (t71 - 3.0) - deviation_0 * deviation_0);
  const double t74 = (t73 + t69 * (3.0 * t70 * t71 + 2.0 * t69)) * 0.16666666666666666;
  const double t75 = smaller(1.0, t70 * (1.0 + t72 * 0.5) / (1.0 + t72 + t74));
  const double deviation_1 = deviation_0 + deviation_0 * larger(-0.5, t75);
  const double per_deviation_2 = 1.0 / deviation_1;
  const double centre_2 = times(t26, per_deviation_2);
  const double distance_2 = fabs(centre_2);
  const double z_2 = distance_2 - deviation_1 * 0.5;
  const bool reflected_2 = z_2 < -0.5;
  const double t76 = smaller(1000000000.0, reflected_2 ? distance_2 + distance_2 : deviation_1);
  const double t77 = smaller(1000000000.0, reflected_2 ? -z_2 : z_2);
  const double t78 = t77 + t76;
  const double t79 = fma(4.762985994965875e-07, t77, 1.4850207272512522e-05);
  const double t80 = fma(t79, t77, 0.0002264032382474509);
  const double t81 = fma(t80, t77, 0.002199485571349835);
  const double t82 = fma(fma(fma(4.762985994965875e-07, t78, t79), t78, t80), t78, t81);
  const double t83 = fma(t81, t77, 0.014984740399973082);
  const double t84 = fma(t83, t77, 0.07455248194186453);
  const double t85 = fma(t84, t77, 0.27403571203787974);
  const double t86 = fma(t85, t77, 0.7358781280710327);
  const double t87 = fma(fma(fma(fma(t82, t78, t83), t78, t84), t78, t85), t78, t86);
  const double t88 = fma(t86, t77, 1.3878072893492601);
  const double t89 = fma(t88, t77, 1.6749291052242203);
  const double t90 = fma(fma(t87, t78, t88), t78, t89);
  const double t91 = fma(t89, t77, 1.0);
  const double t92 = fma(t76, t90, t91);
  const double t93 = fma(4.7629859948490873e-07, t77, 1.485020727610287e-05);
  const double t94 = fma(t93, t77, 0.0002254506406147061);
  const double t95 = fma(t94, t77, 0.0021697851853985563);
  const double t96 = fma(fma(fma(4.7629859948490873e-07, t78, t93), t78, t94), t78, t95);
  const double t97 = fma(t95, t77, 0.014536695717301146);
  const double t98 = fma(t97, t77, 0.07030204718028008);
  const double t99 = fma(t98, t77, 0.246294295130946);
  const double t100 = fma(t99, t77, 0.6076806970894028);
  const double t101 = fma(fma(fma(fma(t96, t78, t97), t78, t98), t78, t99), t78, t100);
  const double t102 = fma(t100, t77, 0.9730198458653455);
  const double t103 = fma(t101, t78, t102);
  const double t104 = fma(t102, t77, 0.7978845608028654);
  const double t105 = fma(t78, t92, fma(t76, t103, t104));
  const double t106 = fma(t77, t91, t104);
  const double t107 = 1.0 / (t105 * t106);
  const double mills_far_2 = t92 * (t107 * t106);
  const double mills_near_2 = t91 * t105 * t107;
  const double mills_difference_2 = t76 * (fma(t91, t92 + t103, -t104 * t90) * t107);
  const double t108 = reflected_2 ? mills_far_2 + mills_near_2 : mills_difference_2;
  const double t109 = log_ratio(t108, 2.5066282746310002 * (reflected_2 ? room : value));
  const double t110 = t109 - z_2 * z_2 * 0.5;
  const double t111 = -t110 * ((reflected_2 ? -t108 : t108) * per_deviation_2);
  const double t112 = z_2 * (z_2 + deviation_1);
  const double t113 = t111 * t112 + t110;
  const double t114 = t111 * t111 * (t112 * (t112 - 3.0) - deviation_1 * deviation_1);
  const double t115 = (t114 + t110 * (3.0 * t111 * t112 + 2.0 * t110)) * 0.16666666666666666;
  const double t116 = smaller(1.0, t111 * (1.0 + t113 * 0.5) / (1.0 + t113 + t115));
  const double deviation_2 = deviation_1 + deviation_1 * larger(-0.5, t116);
  const double per_deviation_3 = 1.0 / deviation_2;
  const double centre_3 = times(t26, per_deviation_3);
  const double distance_3 = fabs(centre_3);
  const double z_3 = distance_3 - deviation_2 * 0.5;
  const bool reflected_3 = z_3 < -0.5;
  const double t117 = smaller(1000000000.0, reflected_3 ? distance_3 + distance_3 : deviation_2);
  const double t118 = smaller(1000000000.0, reflected_3 ? -z_3 : z_3);
  const double t119 = t118 + t117;
  const double t120 = fma(4.762985994965875e-07, t118, 1.4850207272512522e-05);
  const double t121 = fma(t120, t118, 0.0002264032382474509);
  const double t122 = fma(t121, t118, 0.002199485571349835);
  const double t123 = fma(fma(fma(4.762985994965875e-07, t119, t120), t119, t121), t119, t122);
  const double t124 = fma(t122, t118, 0.014984740399973082);
  const double t125 = fma(t124, t118, 0.07455248194186453);
  const double t126 = fma(t125, t118, 0.27403571203787974);
  const double t127 = fma(t126, t118, 0.7358781280710327);
  const double t128 = fma(fma(fma(fma(t123, t119, t124), t119, t125), t119, t126), t119, t127);
  const double t129 = fma(t127, t118, 1.3878072893492601);
  const double t130 = fma(t129, t118, 1.6749291052242203);
  const double t131 = fma(fma(t128, t119, t129), t119, t130);
  const double t132 = fma(t130, t118, 1.0);
  const double t133 = fma(t117, t131, t132);
  const double t134 = fma(4.7629859948490873e-07, t118, 1.485020727610287e-05);
  const double t135 = fma(t134, t118, 0.0002254506406147061);
  const double t136 = fma(t135, t118, 0.0021697851853985563);
  const double t137 = fma(fma(fma(4.7629859948490873e-07, t119, t134), t119, t135), t119, t136);
  const double t138 = fma(t136, t118, 0.014536695717301146);
  const double t139 = fma(t138, t118, 0.07030204718028008);
  const double t140 = fma(t139, t118, 0.246294295130946);
  const double t141 = fma(t140, t118, 0.6076806970894028);
  const double t142 = fma(fma(fma(fma(t137, t119, t138), t119, t139), t119, t140), t119, t141);
  const double t143 = fma(t141, t118, 0.9730198458653455);
  const double t144 = fma(t142, t119, t143);
  const double t145 = fma(t143, t118, 0.7978845608028654);
  const double t146 = fma(t119, t133, fma(t117, t144, t145));
  const double t147 = fma(t118, t132, t145);
  const double t148 = 1.0 / (t146 * t147);
  const double mills_far_3 = t133 * (t148 * t147);
  const double mills_near_3 = t132 * t146 * t148;
  const double mills_difference_3 = t117 * (fma(t132, t133 + t144, -t145 * t131) * t148);
  const double t149 = reflected_3 ? mills_far_3 + mills_near_3 : mills_difference_3;
  const double t150 = log_ratio(t149, 2.5066282746310002 * (reflected_3 ? room : value));
  const double t151 = t150 - z_3 * z_3 * 0.5;
  const double t152 = -t151 * ((reflected_3 ? -t149 : t149) * per_deviation_3);
  const double t153 = z_3 * (z_3 + deviation_2);
  const double t154 = t152 * t153 + t151;
  const double t155 = t152 * t152 * (t153 * (t153 - 3.0) - deviation_2 * deviation_2);
  const double t156 = (t155 + t151 * (3.0 * t152 * t153 + 2.0 * t151)) * 0.16666666666666666;
  const double t157 = smaller(1.0, t152 * (1.0 + t154 * 0.5) / (1.0 + t154 + t156));
  const double t158 = (deviation_2 + deviation_2 * larger(-0.5, t157)) / sqrt(expiry);
  const double vol = nan_if(0.0 < status, is17 ? 0.0 : t158);

  implied_vol_outputs<double> out;
  out.vol = nan_if(unusable, vol);
  out.status = unusable ? 4.0 : status;
  out.illegal = illegal;
  return out;
}

GPUGREEKS_FUNCTION implied_vol_outputs<float> implied_vol(float sign, float price, float spot,
    float strike, float expiry, float rate, float dividend) {
  const bool is1 = fabsf(sign) == 1.0f;
  const bool is2 = 0.0f < spot && spot < infinity<float>();
  const bool is3 = is1 != (sign == sign) || price < -infinity<float>() || is2 != (spot == spot);
  const bool is4 = -infinity<float>() < rate && rate < infinity<float>();
  const bool is5 = -infinity<float>() < dividend && dividend < infinity<float>();
  const bool is6 = is3 || is4 != (rate == rate) || is5 != (dividend == dividend);
  const bool is7 = 0.0f <= strike && strike < infinity<float>();
  const bool is8 = -infinity<float>() < expiry && expiry < infinity<float>();
  const bool illegal = is6 || is7 != (strike == strike) || is8 != (expiry == expiry);
  const bool unusable = !(is1 && price == price && is2 && is4 && is5 && is7 && is8);
  const float abs_strike = fabsf(strike);
  const float log_spot_over_strike = log_ratio(spot, abs_strike);
  const float t9 = expf(larger(-rate, -dividend) * expiry);
  const float carry = rate - dividend;
  const bool is10 = 0.0f < carry;
  const float t11 = -fabsf(carry) * expiry;
  const float t12 = expf(t11);
  const float asset_discount = t9 * (is10 ? 1.0f : t12);
  const float discount_spread = t9 * -expm1f(t11);
  const float t13 = asset_discount * (spot - abs_strike) + discount_spread * (is10 ? abs_strike : -abs_strike);
  const float asset = spot * asset_discount;
  const float discount = t9 * (is10 ? t12 : 1.0f);
  const float cash = abs_strike * discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f ? t13 : asset - cash;
  const float t14 = larger(0.0f, sign * asset_less_cash);
  const float time_value = price - t14;
  const float t15 = larger(cash, asset);
  const float t16 = 0.0f < t14 ? 4.7683716e-07f * t15 : 0.0f;
  const bool is17 = time_value <= smaller(0.00011920929f * t14, t16 * 0.5f);
  const float t18 = 0.0f < sign ? asset : cash;
  const float t19 = time_value < -t16 ? 1.0f : (!is17 && t18 <= price ? 2.0f : 0.0f);
  const float status = expiry <= 0.0f ? 3.0f : t19;
  const float t20 = smaller(cash, asset);
  const float value = larger(1.2e-38f, time_value / t20);
  const float t21 = 1.0f / t15;
  const float t22 = value * (t20 * t21);
  const float t23 = fabsf(asset_less_cash) * t21;
  const float t24 = 1.0f / (2.0f * t22 + t23);
  const float room = (t18 - price) / t20;
  const float t25 = 2.0f * value * (t22 * t24) + (value - room) * (t23 * t24);
  const float moneyness = log_spot_over_strike + carry * expiry;
  const float t26 = fabsf(moneyness);
  const float t27 = 2.0f * t26;
  const float t28 = fabsf(t25);
  const float t29 = larger(1.2e-38f, value * t24 * (t22 + 1.0f) * (room * t24 * (t22 + t23)));
  const float t30 = log_ratio(0.25f, t29);
  const float t31 = 4.3307467f - t30 * 0.5f;
  const float t32 = t28 < 0.1f ? t28 * 1.2533141f : sqrtf(2.0f * (sqrtf(t31 * t31 + t30 * 6.802721f) - t31));
  const float t33 = t32 + (0.0f < t26 ? sqrtf(t32 * t32 + t27) : t32);
  const float deviation_0 = t25 < 0.0f ? t27 / t33 : t33;
  const float per_deviation = 1.0f / deviation_0;
  const float centre = times(t26, per_deviation);
  const float distance = fabsf(centre);
  const float z = distance - deviation_0 * 0.5f;
  const bool reflected = z < -0.5f;
  const float t34 = smaller(200.0f, reflected ? distance + distance : deviation_0);
  const float t35 = smaller(200.0f, reflected ? -z : z);
  const float t36 = t35 + t34;
  const float t37 = fmaf(0.0021575931f, t35, 0.02722503f);
  const float t38 = fmaf(t37, t35, 0.16073732f);
  const float t39 = fmaf(t38, t35, 0.54500437f);
  const float t40 = fmaf(fmaf(fmaf(0.0021575931f, t36, t37), t36, t38), t36, t39);
  const float t41 = fmaf(t39, t35, 1.0653938f);
  const float t42 = fmaf(t40, t36, t41);
  const float t43 = fmaf(t41, t35, 1.0f);
  const float t44 = fmaf(t34, t42, t43);
  const float t45 = fmaf(0.0021577852f, t35, 0.027213003f);
  const float t46 = fmaf(t45, t35, 0.15671448f);
  const float t47 = fmaf(t46, t35, 0.486681f);
  const float t48 = fmaf(fmaf(fmaf(0.0021577852f, t36, t45), t36, t46), t36, t47);
  const float t49 = fmaf(t47, t35, 0.7978846f);
  const float t50 = fmaf(t36, t44, fmaf(t34, t48, t49));
  const float t51 = fmaf(t35, t43, t49);
  const float t52 = 1.0f / (t50 * t51);
  const float mills_far = t44 * (t52 * t51);
  const float mills_near = t43 * t50 * t52;
  const float mills_difference = t34 * (fmaf(t43, t44 + t48, -t49 * t42) * t52);
  const float t53 = reflected ? mills_far + mills_near : mills_difference;
  const float t54 = log_ratio(t53, 2.5066283f * (reflected ? room : value)) - z * z * 0.5f;
  const float t55 = -t54 * ((reflected ? -t53 : t53) * per_deviation);
  const float t56 = z * (z + deviation_0);
  const float t57 = t55 * t56 + t54;
  const float t58 = t55 * t55 * (t56 * (t56 - 3.0f) - deviation_0 * deviation_0);
  const float t59 = (t58 + t54 * (3.0f * t55 * t56 + 2.0f * t54)) * 0.16666667f;
  const float t60 = smaller(1.0f, t55 * (1.0f + t57 * 0.5f) / (1.0f + t57 + t59));
  const float deviation_1 = deviation_0 + deviation_0 * larger(-0.5f, t60);
  const float per_deviation_2 = 1.0f / deviation_1;
  const float centre_2 = times(t26, per_deviation_2);
  const float distance_2 = fabsf(centre_2);
  const float z_2 = distance_2 - deviation_1 * 0.5f;
  const bool reflected_2 = z_2 < -0.5f;
  const float t61 = smaller(200.0f, reflected_2 ? distance_2 + distance_2 : deviation_1);
  const float t62 = smaller(200.0f, reflected_2 ? -z_2 : z_2);
  const float t63 = t62 + t61;
  const float t64 = fmaf(0.0021575931f, t62, 0.02722503f);
  const float t65 = fmaf(t64, t62, 0.16073732f);
  const float t66 = fmaf(t65, t62, 0.54500437f);
  const float t67 = fmaf(fmaf(fmaf(0.0021575931f, t63, t64), t63, t65), t63, t66);
  const float t68 = fmaf(t66, t62, 1.0653938f);
  const float t69 = fmaf(t67, t63, t68);
  const float t70 = fmaf(t68, t62, 1.0f);
  const float t71 = fmaf(t61, t69, t70);
  const float t72 = fmaf(0.0021577852f, t62, 0.027213003f);
  const float t73 = fmaf(t72, t62, 0.15671448f);
  const float t74 = fmaf(t73, t62, 0.486681f);
  const float t75 = fmaf(fmaf(fmaf(0.0021577852f, t63, t72), t63, t73), t63, t74);
  const float t76 = fmaf(t74, t62, 0.7978846f);
  const float t77 = fmaf(t63, t71, fmaf(t61, t75, t76));
  const float t78 = fmaf(t62, t70, t76);
  const float t79 = 1.0f / (t77 * t78);
  const float mills_far_2 = t71 * (t79 * t78);
  const float mills_near_2 = t70 * t77 * t79;
  const float mills_difference_2 = t61 * (fmaf(t70, t71 + t75, -t76 * t69) * t79);
  const float t80 = reflected_2 ? mills_far_2 + mills_near_2 : mills_difference_2;
  const float t81 = log_ratio(t80, 2.5066283f * (reflected_2 ? room : value));
  const float t82 = t81 - z_2 * z_2 * 0.5f;
  const float t83 = -t82 * ((reflected_2 ? -t80 : t80) * per_deviation_2);
  const float t84 = z_2 * (z_2 + deviation_1);
  const float t85 = t83 * t84 + t82;
  const float t86 = t83 * t83 * (t84 * (t84 - 3.0f) - deviation_1 * deviation_1);
  const float t87 = (t86 + t82 * (3.0f * t83 * t84 + 2.0f * t82)) * 0.16666667f;
  const float t88 = smaller(1.0f, t83 * (1.0f + t85 * 0.5f) / (1.0f + t85 + t87));
  const float deviation_2 = deviation_1 + deviation_1 * larger(-0.5f, t88);
  const float per_deviation_3 = 1.0f / deviation_2;
  const float centre_3 = times(t26, per_deviation_3);
  const float distance_3 = fabsf(centre_3);
  const float z_3 = distance_3 - deviation_2 * 0.5f;
  const bool reflected_3 = z_3 < -0.5f;
  const float t89 = smaller(200.0f, reflected_3 ? distance_3 + distance_3 : deviation_2);
  const float t90 = smaller(200.0f, reflected_3 ? -z_3 : z_3);
  const float t91 = t90 + t89;
  const float t92 = fmaf(0.0021575931f, t90, 0.02722503f);
  const float t93 = fmaf(t92, t90, 0.16073732f);
  const float t94 = fmaf(t93, t90, 0.54500437f);
  const float t95 = fmaf(fmaf(fmaf(0.0021575931f, t91, t92), t91, t93), t91, t94);
  const float t96 = fmaf(t94, t90, 1.0653938f);
  const float t97 = fmaf(t95, t91, t96);
  const float t98 = fmaf(t96, t90, 1.0f);
  const float t99 = fmaf(t89, t97, t98);
  const float t100 = fmaf(0.0021577852f, t90, 0.027213003f);
  const float t101 = fmaf(t100, t90, 0.15671448f);
  const float t102 = fmaf(t101, t90, 0.486681f);
  const float t103 = fmaf(fmaf(fmaf(0.0021577852f, t91, t100), t91, t101), t91, t102);
  const float t104 = fmaf(t102, t90, 0.7978846f);
  const float t105 = fmaf(t91, t99, fmaf(t89, t103, t104));
  const float t106 = fmaf(t90, t98, t104);
  const float t107 = 1.0f / (t105 * t106);
  const float mills_far_3 = t99 * (t107 * t106);
  const float mills_near_3 = t98 * t105 * t107;
  const float mills_difference_3 = t89 * (fmaf(t98, t99 + t103, -t104 * t97) * t107);
  const float t108 = reflected_3 ? mills_far_3 + mills_near_3 : mills_difference_3;
  const float t109 = log_ratio(t108, 2.5066283f * (reflected_3 ? room : value));
  const float t110 = t109 - z_3 * z_3 * 0.5f;
  const float t111 = -t110 * ((reflected_3 ? -t108 : t108) * per_deviation_3);
  const float t112 = z_3 * (z_3 + deviation_2);
  const float t113 = t111 * t112 + t110;
  const float t114 = t111 * t111 * (t112 * (t112 - 3.0f) - deviation_2 * deviation_2);
  const float t115 = (t114 + t110 * (3.0f * t111 * t112 + 2.0f * t110)) * 0.16666667f;
  const float t116 = smaller(1.0f, t111 * (1.0f + t113 * 0.5f) / (1.0f + t113 + t115));
  const float t117 = (deviation_2 + deviation_2 * larger(-0.5f, t116)) / sqrtf(expiry);
  const float vol = nan_if(0.0f < status, is17 ? 0.0f : t117);

  implied_vol_outputs<float> out;
  out.vol = nan_if(unusable, vol);
  out.status = unusable ? 4.0f : status;
  out.illegal = illegal;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_IMPLIED_VOL_CUH
