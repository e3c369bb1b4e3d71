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
  const double log_spot_over_strike = log_ratio(spot, strike);
  const double t9 = exp(larger(-rate, -dividend) * expiry);
  const double carry = rate - dividend;
  const bool is10 = 0.0 < carry;
  const double t11 = -fabs(carry) * expiry;
  const double t12 = exp(t11);
  const double asset_discount = t9 * (is10 ? 1.0 : t12);
  const double discount_spread = t9 * -expm1(t11);
  const double t13 = asset_discount * (spot - strike) + discount_spread * (is10 ? strike : -strike);
  const double asset = spot * asset_discount;
  const double discount = t9 * (is10 ? t12 : 1.0);
  const double cash = strike * discount;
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
  const double t64 = 1.0 / fma(t37, t51, fma(t35, t62, t63));
  const double mills_far = t51 * t64;
  const double t65 = 1.0 / fma(t36, t50, t63);
  const double mills_near = t50 * t65;
  const double mills_difference = fma(t50, t51 + t62, -t63 * t49) * t65 * (t35 * t64);
  const double t66 = reflected ? mills_far + mills_near : mills_difference;
  const double t67 = log_ratio(t66, 2.5066282746310002 * (reflected ? room : value));
  const double t68 = t67 - z * z * 0.5;
  const double t69 = -t68 * ((reflected ? -t66 : t66) * per_deviation);
  const double t70 = z * (z + deviation_0);
  const double t71 = t69 * t70 + t68;
  const double t72 = t69 * t69 * (t70 * (t70 - 3.0) - deviation_0 * deviation_0);
  const double t73 = (t72 + t68 * (3.0 * t69 * t70 + 2.0 * t68)) * 0.16666666666666666;
  const double t74 = smaller(1.0, t69 * (1.0 + t71 * 0.5) / (1.0 + t71 + t73));
  const double deviation_1 = deviation_0 + deviation_0 * larger(-0.5, t74);
  const double per_deviation_2 = 1.0 / deviation_1;
  const double centre_2 = times(t26, per_deviation_2);
  const double distance_2 = fabs(centre_2);
  const double z_2 = distance_2 - deviation_1 * 0.5;
  const bool reflected_2 = z_2 < -0.5;
  const double t75 = smaller(1000000000.0, reflected_2 ? distance_2 + distance_2 : deviation_1);
  const double t76 = smaller(1000000000.0, reflected_2 ? -z_2 : z_2);
  const double t77 = t76 + t75;
  const double t78 = fma(4.762985994965875e-07, t76, 1.4850207272512522e-05);
  const double t79 = fma(t78, t76, 0.0002264032382474509);
  const double t80 = fma(t79, t76, 0.002199485571349835);
  const double t81 = fma(fma(fma(4.762985994965875e-07, t77, t78), t77, t79), t77, t80);
  const double t82 = fma(t80, t76, 0.014984740399973082);
  const double t83 = fma(t82, t76, 0.07455248194186453);
  const double t84 = fma(t83, t76, 0.27403571203787974);
  const double t85 = fma(t84, t76, 0.7358781280710327);
  const double t86 = fma(fma(fma(fma(t81, t77, t82), t77, t83), t77, t84), t77, t85);
  const double t87 = fma(t85, t76, 1.3878072893492601);
  const double t88 = fma(t87, t76, 1.6749291052242203);
  const double t89 = fma(fma(t86, t77, t87), t77, t88);
  const double t90 = fma(t88, t76, 1.0);
  const double t91 = fma(t75, t89, t90);
  const double t92 = fma(4.7629859948490873e-07, t76, 1.485020727610287e-05);
  const double t93 = fma(t92, t76, 0.0002254506406147061);
  const double t94 = fma(t93, t76, 0.0021697851853985563);
  const double t95 = fma(fma(fma(4.7629859948490873e-07, t77, t92), t77, t93), t77, t94);
  const double t96 = fma(t94, t76, 0.014536695717301146);
  const double t97 = fma(t96, t76, 0.07030204718028008);
  const double t98 = fma(t97, t76, 0.246294295130946);
  const double t99 = fma(t98, t76, 0.6076806970894028);
  const double t100 = fma(fma(fma(fma(t95, t77, t96), t77, t97), t77, t98), t77, t99);
  const double t101 = fma(t99, t76, 0.9730198458653455);
  const double t102 = fma(t100, t77, t101);
  const double t103 = fma(t101, t76, 0.7978845608028654);
  const double t104 = 1.0 / fma(t77, t91, fma(t75, t102, t103));
  const double mills_far_2 = t91 * t104;
  const double t105 = 1.0 / fma(t76, t90, t103);
  const double mills_near_2 = t90 * t105;
  const double mills_difference_2 = fma(t90, t91 + t102, -t103 * t89) * t105 * (t75 * t104);
  const double t106 = reflected_2 ? mills_far_2 + mills_near_2 : mills_difference_2;
  const double t107 = log_ratio(t106, 2.5066282746310002 * (reflected_2 ? room : value));
  const double t108 = t107 - z_2 * z_2 * 0.5;
  const double t109 = -t108 * ((reflected_2 ? -t106 : t106) * per_deviation_2);
  const double t110 = z_2 * (z_2 + deviation_1);
  const double t111 = t109 * t110 + t108;
  const double t112 = t109 * t109 * (t110 * (t110 - 3.0) - deviation_1 * deviation_1);
  const double t113 = (t112 + t108 * (3.0 * t109 * t110 + 2.0 * t108)) * 0.16666666666666666;
  const double t114 = smaller(1.0, t109 * (1.0 + t111 * 0.5) / (1.0 + t111 + t113));
  const double deviation_2 = deviation_1 + deviation_1 * larger(-0.5, t114);
  const double per_deviation_3 = 1.0 / deviation_2;
  const double centre_3 = times(t26, per_deviation_3);
  const double distance_3 = fabs(centre_3);
  const double z_3 = distance_3 - deviation_2 * 0.5;
  const bool reflected_3 = z_3 < -0.5;
  const double t115 = smaller(1000000000.0, reflected_3 ? distance_3 + distance_3 : deviation_2);
  const double t116 = smaller(1000000000.0, reflected_3 ? -z_3 : z_3);
  const double t117 = t116 + t115;
  const double t118 = fma(4.762985994965875e-07, t116, 1.4850207272512522e-05);
  const double t119 = fma(t118, t116, 0.0002264032382474509);
  const double t120 = fma(t119, t116, 0.002199485571349835);
  const double t121 = fma(fma(fma(4.762985994965875e-07, t117, t118), t117, t119), t117, t120);
  const double t122 = fma(t120, t116, 0.014984740399973082);
  const double t123 = fma(t122, t116, 0.07455248194186453);
  const double t124 = fma(t123, t116, 0.27403571203787974);
  const double t125 = fma(t124, t116, 0.7358781280710327);
  const double t126 = fma(fma(fma(fma(t121, t117, t122), t117, t123), t117, t124), t117, t125);
  const double t127 = fma(t125, t116, 1.3878072893492601);
  const double t128 = fma(t127, t116, 1.6749291052242203);
  const double t129 = fma(fma(t126, t117, t127), t117, t128);
  const double t130 = fma(t128, t116, 1.0);
  const double t131 = fma(t115, t129, t130);
  const double t132 = fma(4.7629859948490873e-07, t116, 1.485020727610287e-05);
  const double t133 = fma(t132, t116, 0.0002254506406147061);
  const double t134 = fma(t133, t116, 0.0021697851853985563);
  const double t135 = fma(fma(fma(4.7629859948490873e-07, t117, t132), t117, t133), t117, t134);
  const double t136 = fma(t134, t116, 0.014536695717301146);
  const double t137 = fma(t136, t116, 0.07030204718028008);
  const double t138 = fma(t137, t116, 0.246294295130946);
  const double t139 = fma(t138, t116, 0.6076806970894028);
  const double t140 = fma(fma(fma(fma(t135, t117, t136), t117, t137), t117, t138), t117, t139);
  const double t141 = fma(t139, t116, 0.9730198458653455);
  const double t142 = fma(t140, t117, t141);
  const double t143 = fma(t141, t116, 0.7978845608028654);
  const double t144 = 1.0 / fma(t117, t131, fma(t115, t142, t143));
  const double mills_far_3 = t131 * t144;
  const double t145 = 1.0 / fma(t116, t130, t143);
  const double mills_near_3 = t130 * t145;
  const double mills_difference_3 = fma(t130, t131 + t142, -t143 * t129) * t145 * (t115 * t144);
  const double t146 = reflected_3 ? mills_far_3 + mills_near_3 : mills_difference_3;
  const double t147 = log_ratio(t146, 2.5066282746310002 * (reflected_3 ? room : value));
  const double t148 = t147 - z_3 * z_3 * 0.5;
  const double t149 = -t148 * ((reflected_3 ? -t146 : t146) * per_deviation_3);
  const double t150 = z_3 * (z_3 + deviation_2);
  const double t151 = t149 * t150 + t148;
  const double t152 = t149 * t149 * (t150 * (t150 - 3.0) - deviation_2 * deviation_2);
  const double t153 = (t152 + t148 * (3.0 * t149 * t150 + 2.0 * t148)) * 0.16666666666666666;
  const double t154 = smaller(1.0, t149 * (1.0 + t151 * 0.5) / (1.0 + t151 + t153));
  const double t155 = (deviation_2 + deviation_2 * larger(-0.5, t154)) / sqrt(expiry);
  const double vol = nan_if(0.0 < status, is17 ? 0.0 : t155);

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
  const float log_spot_over_strike = log_ratio(spot, strike);
  const float t9 = expf(larger(-rate, -dividend) * expiry);
  const float carry = rate - dividend;
  const bool is10 = 0.0f < carry;
  const float t11 = -fabsf(carry) * expiry;
  const float t12 = expf(t11);
  const float asset_discount = t9 * (is10 ? 1.0f : t12);
  const float discount_spread = t9 * -expm1f(t11);
  const float t13 = asset_discount * (spot - strike) + discount_spread * (is10 ? strike : -strike);
  const float asset = spot * asset_discount;
  const float discount = t9 * (is10 ? t12 : 1.0f);
  const float cash = strike * discount;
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
  const float t34 = smaller(5000.0f, reflected ? distance + distance : deviation_0);
  const float t35 = smaller(5000.0f, reflected ? -z : z);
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
  const float t50 = 1.0f / fmaf(t36, t44, fmaf(t34, t48, t49));
  const float mills_far = t44 * t50;
  const float t51 = 1.0f / fmaf(t35, t43, t49);
  const float mills_near = t43 * t51;
  const float mills_difference = fmaf(t43, t44 + t48, -t49 * t42) * t51 * (t34 * t50);
  const float t52 = reflected ? mills_far + mills_near : mills_difference;
  const float t53 = log_ratio(t52, 2.5066283f * (reflected ? room : value)) - z * z * 0.5f;
  const float t54 = -t53 * ((reflected ? -t52 : t52) * per_deviation);
  const float t55 = z * (z + deviation_0);
  const float t56 = t54 * t55 + t53;
  const float t57 = t54 * t54 * (t55 * (t55 - 3.0f) - deviation_0 * deviation_0);
  const float t58 = (t57 + t53 * (3.0f * t54 * t55 + 2.0f * t53)) * 0.16666667f;
  const float t59 = smaller(1.0f, t54 * (1.0f + t56 * 0.5f) / (1.0f + t56 + t58));
  const float deviation_1 = deviation_0 + deviation_0 * larger(-0.5f, t59);
  const float per_deviation_2 = 1.0f / deviation_1;
  const float centre_2 = times(t26, per_deviation_2);
  const float distance_2 = fabsf(centre_2);
  const float z_2 = distance_2 - deviation_1 * 0.5f;
  const bool reflected_2 = z_2 < -0.5f;
  const float t60 = smaller(5000.0f, reflected_2 ? distance_2 + distance_2 : deviation_1);
  const float t61 = smaller(5000.0f, reflected_2 ? -z_2 : z_2);
  const float t62 = t61 + t60;
  const float t63 = fmaf(0.0021575931f, t61, 0.02722503f);
  const float t64 = fmaf(t63, t61, 0.16073732f);
  const float t65 = fmaf(t64, t61, 0.54500437f);
  const float t66 = fmaf(fmaf(fmaf(0.0021575931f, t62, t63), t62, t64), t62, t65);
  const float t67 = fmaf(t65, t61, 1.0653938f);
  const float t68 = fmaf(t66, t62, t67);
  const float t69 = fmaf(t67, t61, 1.0f);
  const float t70 = fmaf(t60, t68, t69);
  const float t71 = fmaf(0.0021577852f, t61, 0.027213003f);
  const float t72 = fmaf(t71, t61, 0.15671448f);
  const float t73 = fmaf(t72, t61, 0.486681f);
  const float t74 = fmaf(fmaf(fmaf(0.0021577852f, t62, t71), t62, t72), t62, t73);
  const float t75 = fmaf(t73, t61, 0.7978846f);
  const float t76 = 1.0f / fmaf(t62, t70, fmaf(t60, t74, t75));
  const float mills_far_2 = t70 * t76;
  const float t77 = 1.0f / fmaf(t61, t69, t75);
  const float mills_near_2 = t69 * t77;
  const float mills_difference_2 = fmaf(t69, t70 + t74, -t75 * t68) * t77 * (t60 * t76);
  const float t78 = reflected_2 ? mills_far_2 + mills_near_2 : mills_difference_2;
  const float t79 = log_ratio(t78, 2.5066283f * (reflected_2 ? room : value));
  const float t80 = t79 - z_2 * z_2 * 0.5f;
  const float t81 = -t80 * ((reflected_2 ? -t78 : t78) * per_deviation_2);
  const float t82 = z_2 * (z_2 + deviation_1);
  const float t83 = t81 * t82 + t80;
  const float t84 = t81 * t81 * (t82 * (t82 - 3.0f) - deviation_1 * deviation_1);
  const float t85 = (t84 + t80 * (3.0f * t81 * t82 + 2.0f * t80)) * 0.16666667f;
  const float t86 = smaller(1.0f, t81 * (1.0f + t83 * 0.5f) / (1.0f + t83 + t85));
  const float deviation_2 = deviation_1 + deviation_1 * larger(-0.5f, t86);
  const float per_deviation_3 = 1.0f / deviation_2;
  const float centre_3 = times(t26, per_deviation_3);
  const float distance_3 = fabsf(centre_3);
  const float z_3 = distance_3 - deviation_2 * 0.5f;
  const bool reflected_3 = z_3 < -0.5f;
  const float t87 = smaller(5000.0f, reflected_3 ? distance_3 + distance_3 : deviation_2);
  const float t88 = smaller(5000.0f, reflected_3 ? -z_3 : z_3);
  const float t89 = t88 + t87;
  const float t90 = fmaf(0.0021575931f, t88, 0.02722503f);
  const float t91 = fmaf(t90, t88, 0.16073732f);
  const float t92 = fmaf(t91, t88, 0.54500437f);
  const float t93 = fmaf(fmaf(fmaf(0.0021575931f, t89, t90), t89, t91), t89, t92);
  const float t94 = fmaf(t92, t88, 1.0653938f);
  const float t95 = fmaf(t93, t89, t94);
  const float t96 = fmaf(t94, t88, 1.0f);
  const float t97 = fmaf(t87, t95, t96);
  const float t98 = fmaf(0.0021577852f, t88, 0.027213003f);
  const float t99 = fmaf(t98, t88, 0.15671448f);
  const float t100 = fmaf(t99, t88, 0.486681f);
  const float t101 = fmaf(fmaf(fmaf(0.0021577852f, t89, t98), t89, t99), t89, t100);
  const float t102 = fmaf(t100, t88, 0.7978846f);
  const float t103 = 1.0f / fmaf(t89, t97, fmaf(t87, t101, t102));
  const float mills_far_3 = t97 * t103;
  const float t104 = 1.0f / fmaf(t88, t96, t102);
  const float mills_near_3 = t96 * t104;
  const float mills_difference_3 = fmaf(t96, t97 + t101, -t102 * t95) * t104 * (t87 * t103);
  const float t105 = reflected_3 ? mills_far_3 + mills_near_3 : mills_difference_3;
  const float t106 = log_ratio(t105, 2.5066283f * (reflected_3 ? room : value));
  const float t107 = t106 - z_3 * z_3 * 0.5f;
  const float t108 = -t107 * ((reflected_3 ? -t105 : t105) * per_deviation_3);
  const float t109 = z_3 * (z_3 + deviation_2);
  const float t110 = t108 * t109 + t107;
  const float t111 = t108 * t108 * (t109 * (t109 - 3.0f) - deviation_2 * deviation_2);
  const float t112 = (t111 + t107 * (3.0f * t108 * t109 + 2.0f * t107)) * 0.16666667f;
  const float t113 = smaller(1.0f, t108 * (1.0f + t110 * 0.5f) / (1.0f + t110 + t112));
  const float t114 = (deviation_2 + deviation_2 * larger(-0.5f, t113)) / sqrtf(expiry);
  const float vol = nan_if(0.0f < status, is17 ? 0.0f : t114);

  implied_vol_outputs<float> out;
  out.vol = nan_if(unusable, vol);
  out.status = unusable ? 4.0f : status;
  out.illegal = illegal;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_IMPLIED_VOL_CUH
